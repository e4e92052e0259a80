use npdatalog::npdatalog;

npdatalog! {
    struct Shop;
    input price(&str, f64);

    sold(X) <- price(X, _);
}

fn main() {
    let mut shop = Shop::default();
    shop.price.insert(("tea", 1.5));
    assert!(shop.solve().unwrap().unwrap().sold.is_empty());
}
