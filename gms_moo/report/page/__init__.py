"""`report.html`: one file with its data, styles and scripts inside, so that it works offline and can be mailed."""

from gms_moo.report.page.rendering import page_html

__all__ = ["page_html"]
