catalogue:
  count: '{count, plural, one {# product} other {# products}}'
  addNamed: 'Add to cart: {name}'
  title: Catalogue
  soldOut: Sold out
  add: Add to cart
  empty: There is nothing for sale just now. Please come back soon.
  inStock: '{stock} in stock'
  quantity: Quantity
  pager:
    label: Pages
    previous: Previous
    next: Next
  admin:
    deleteWarning: “{name}” will leave the catalogue and every cart. Orders that were already placed keep it.
    deleteTitle: Delete product
    delete: Delete
    keep: Keep it
    editTitle: Edit product
    save: Save
    cancel: Cancel
    name: Name
    description: Description
    priceInEuros: Price in euros
    stock: Stock
    editNamed: Edit {name}
    title: Manage products
    new: New product
    price: Price
    actions: Actions
    edit: Edit
    empty: There are no products yet.
    create: Create
    created: “{name}” was created.
    saved: “{name}” was saved.
    deleted: “{name}” was deleted.
