"""Reports as GIS files, figures and a web page."""
