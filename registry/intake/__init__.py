"""From a file to stored rows: the work behind an upload's jobs.

lifecycle   the jobs, and the changes of status that all kinds of upload share
parsing     reading a file once, with the choices remembered for its headings
deaths      the dry run and storing of a list; `rows`, `repeats` and `placing` are its steps
tables      the same for each kind of table
"""
