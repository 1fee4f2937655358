confirmation:
  thanks: Thank you for your order {id}. You can collect it at the foundry.
  line: '{quantity} x {name}, at {price} each'
  total: 'Total paid: {total}.'
  note: 'Your note:'
  subject: Your order {id} at Belfry Bells
