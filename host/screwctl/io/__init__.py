"""A command's input and output: the files that it reads and writes, and the standard streams."""
