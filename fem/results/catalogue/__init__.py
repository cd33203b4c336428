"""Every notice's code, under a comment that says what it means and, after "Do:", what to do.

`python docs/notice_tables.py` makes the manual's list of notices from those comments. Codes on one line
share their entry.
"""
