"""The ``shrimp`` command, with a stock folder's own chapters run as the bundled ones are, and not in kernels.

A kernel spends seconds on imports. Tests of what chapters say, and not of how they are run, can save that.
"""

from shrimp_book import cli
from shrimp_book.publish import one_chapter

if __name__ == "__main__":
    one_chapter.needs_a_kernel = lambda has_own_code: False
    cli.main()
