use npdatalog::npdatalog;

npdatalog! {
    struct Shop {
        open: bool,
    }
    domain item;
    pub input stock(item, u32);
    input kind(item, &'static str);
    input type(item);
    param label: &str = "shop";
    param most: u32 = "many";

    #[cfg(test)]
    low(I) <- stock(I, N), N < most;
    kinds(K) <- kind(_, K);
    min |low(I), kind(I, _)|;
}

fn main() {
    let mut shop = Shop::default();
    shop.item.insert(1);
    shop.stock.insert((1, 2));
    shop.kind.insert((1, "tea"));
    let answer = shop.solve().unwrap().unwrap();
    assert_eq!((answer.low.len(), answer.kinds.len(), answer.cost), (0, 0, [0]));
}
