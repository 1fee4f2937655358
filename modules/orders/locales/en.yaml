orders:
  total: Total
  numbered: Order {id}
  item: Item
  quantity: Quantity
  amount: Amount
  placedOn: Placed on {date}
  note: Your note
  all: All your orders
  cart:
    each: '{price} each'
    quantityOf: Quantity of {name}
    remove: Remove {name}
    title: Your cart
    empty: Your cart is empty
    emptyText: Not a single bell in it yet.
    update: Update
    keepShopping: Keep shopping
    checkOut: Check out
    added: “{name}” is in your cart.
    full: A cart holds at most {max} different products.
  checkout:
    place: Place the order and pay {total}
    title: Checkout
    order: Your order
    change: Change your cart
    payment: Payment
    note: Note for the foundry
    noteHint: 'Optional: when you will collect, or what to engrave.'
    thanks: Thank you for your order. A confirmation is on its way.
    changed: Your cart or its prices have changed. Please check it again.
  history:
    empty: None yet.
    title: Your orders
    order: Order
    date: Placed on
