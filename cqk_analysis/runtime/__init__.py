"""The process around the mathematics: compiling, executors, files, and running users' code."""
