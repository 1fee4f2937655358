confirmation:
  thanks: Vielen Dank für Ihre Bestellung {id}. Sie können sie in der Gießerei abholen.
  line: '{quantity} x {name}, je {price}'
  total: 'Insgesamt bezahlt: {total}.'
  note: 'Ihre Nachricht:'
  subject: Ihre Bestellung {id} bei Belfry Bells
