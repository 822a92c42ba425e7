"""What both wings need: files and their encodings, digits, verdicts, progress, the executor."""
