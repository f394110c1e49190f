"""From a stock folder to its documents. Nothing here is needed to fit a model: the science is in ``shrimp``."""

from shrimp.language import catalogue
from shrimp_book import translations

catalogue.readers.append(translations.messages)
