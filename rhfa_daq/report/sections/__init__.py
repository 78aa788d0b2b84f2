"""Each section is a function from the `Page` to HTML; `writer.SECTIONS` lists them."""
