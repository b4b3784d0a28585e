"""The function catalogue, the template, headless recalculation and the installers."""
