"""The public functions. They check input, convert it, and drive the folders before this one."""
