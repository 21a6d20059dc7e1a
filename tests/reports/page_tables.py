"""Reading the page in tests."""

import html
import re


def rows_of(page, marker):
    table = page[page.index(marker) :].partition("</table>")[0]
    rows = re.findall(r"<tr.*?</tr>", table)
    return [[html.unescape(cell) for cell in re.findall(r"<t[dh](?: [^>]*)?>(.*?)</t[dh]>", row)] for row in rows]
