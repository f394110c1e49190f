"""A stock folder's tables handed to the science, with the slow results kept on disk."""
