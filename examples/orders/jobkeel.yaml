# orders run
# orders enqueue orders '{"customer": "ada@example.com", "lines": [{"sku": "tea", "quantity": 2}]}'
# orders call find-order '{"id": 1}'
app:
  shop:
    database: orders.db
    prices: {tea: 450, teapot: 2900}   # in cents; SIGHUP applies a change

workers:
  orders: {command: place-order, concurrency: 4}
  receipts: {command: send-receipt, retry: {attempts: 5, delay: 10s}}
