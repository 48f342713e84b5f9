"""An analyst's trial of one method: its files, its job and its downloads."""
