"""The public classes. They check input and convert it; the folders before this one do the work."""
