"""One set of colours for pages and charts. The series stay apart for colour-blind readers."""

INK = "#1b2733"
MUTED = "#5a6876"
RULE = "#d9dfe5"
WASH = "#f3f6f8"

BLUE = "#1c5d99"  # the river, barges, and whatever a page recommends
ORANGE = "#d97b14"  # rail
GREEN = "#1e7d5a"
RED = "#b8352c"  # stops and shortages
PURPLE = "#7d5ba6"
SKY = "#6fb1de"
GREY = "#8c98a4"
GOLD = "#b59b00"

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, GOLD)
