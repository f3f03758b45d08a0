from srgm.cards.charts import Chart as Chart  # forward
from srgm.cards.charts import Layer as Layer  # forward
from srgm.cards.charts import Mark as Mark  # forward
