"""One set of colours for mails, pages and charts. The series stay apart for the colour-blind."""

INK = "#1b2733"
MUTED = "#5b6876"
RULE = "#d9dfe5"
WASH = "#f3f6f8"

BLUE = "#14569e"  # the river, barges, and whatever is recommended
ORANGE = "#d97b14"  # rail
GREEN = "#1d6b45"
RED = "#b3261e"  # stops and shortages
PURPLE = "#7d5ba6"
SKY = "#6fb1de"
GREY = "#8c98a4"
GOLD = "#b59b00"
BROWN = "#925400"  # a warning's text, which orange is too light for
AMBER = "#f7cb5f"  # a warning's ground

PALE_GREEN, PALE_AMBER, PALE_RED = "#edf7f2", "#fff6e3", "#fdeceb"

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, GOLD)
