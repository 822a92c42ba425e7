"""Mehrotra's predictor–corrector, infeasible or on the homogeneous embedding, under a preset."""
