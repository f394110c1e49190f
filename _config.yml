# The Jupyter Book. papermill runs the chapters first, for `shrimp build` and for `jupyter-book build .` alike.
title: Stock assessment
author: shrimp-assessment
copyright: ""
only_build_toc_files: true
execute:
  execute_notebooks: "off"
parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]
bibtex_bibfiles: [references.bib]
html:
  home_page_in_navbar: true
sphinx:
  config:
    # Jupyter Book's own list, less the extensions that load scripts from the network.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinxcontrib.bibtex
      - sphinx.ext.autodoc
      - shrimp_book.publish.citations
      - shrimp_book.publish.clone
      - shrimp_book.publish.mathml
      - shrimp_book.publish.search
      - shrimp_book.publish.web_pages
    nitpick_ignore_regex: [["py:.*", ".*"]] # other packages' types have no page here
    html_math_renderer: mathml
    html_sidebars: {"**": [book-title.html, search-button-field.html, sbt-sidebar-nav.html]}
    toc_object_entries: false # every page would copy the Python reference's hundreds
    html_domain_indices: false
    html_use_index: false
    bibtex_reference_style: round
    bibtex_default_style: author_year
    smartquotes: false # it would alter names
    numfig_secnum_depth: 0
    numfig_format: {figure: Figure %s, table: Table %s}
    html_copy_source: false
    html_show_copyright: false
    html_context: {default_mode: light}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    html_theme_options:
      navbar_persistent: []
      primary_sidebar_end: []
      article_header_start: [toggle-primary-sidebar.html, page-name.html]
      article_header_end: [page-buttons.html]
      footer_content_items: []
      use_download_button: false
