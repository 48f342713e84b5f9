"""The work behind `assess`: a site's run on rows that are held in memory and never saved."""
