"""The public classes. Each is a study of one stock, with the objects that its chapters call."""
