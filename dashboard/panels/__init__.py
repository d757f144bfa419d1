"""Parts of pages that show results and are too long to stand in the page script."""
