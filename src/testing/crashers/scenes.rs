// Dies in the way that its argument names.
use std::hint::black_box;

mod shop {
    pub struct Order { pub discount: *const i64 }

    impl Order {
        #[inline(always)]
        fn discount(&self) -> i64 { unsafe { std::ptr::read_volatile(self.discount) } }

        #[inline(never)]
        pub fn total(&self) -> i64 { 100 - self.discount() }
    }
}

#[inline(never)]
fn checkout<T: Into<i64>>(count: T) -> i64 {
    let order = shop::Order { discount: black_box(24usize) as *const i64 };
    black_box(&order).total() * count.into()
}

fn main() {
    let total = match std::env::args().nth(1).as_deref() {
        Some("method") => [1u8, 2].iter().map(|count| checkout(*count)).sum(),
        Some("thread") => std::thread::spawn(|| { std::thread::sleep(std::time::Duration::from_millis(200)); checkout(3i32) + 1 }).join().unwrap(),
        _ => [1i64, 2][black_box(5)],
    };
    println!("{total}");
}
