use std::panic::catch_unwind;

struct Loud;
impl Drop for Loud {
    fn drop(&mut self) { panic!("drop failed with {}", std::env::args().count()); }
}

#[inline(never)] fn indexes(n: usize) { println!("{}", vec![1, 2, 3][n + 5]); }
#[inline(never)] fn literal(_: usize) { panic!("the ledger is closed"); }
#[inline(never)] fn unwraps(n: usize) { println!("{}", n.checked_sub(9).unwrap()); }
#[inline(never)] fn expects(_: usize) { "x".parse::<u32>().expect("no price"); }
#[inline(never)] fn compares(n: usize) { assert_eq!(n, 7); }
#[inline(never)] fn allocates(n: usize) { let room = Vec::<u8>::with_capacity(n << 45); println!("{:p}", room.as_ptr()); }
#[inline(never)] fn aborts(_: usize) { std::process::abort(); }
#[inline(never)] fn aborts_later(n: usize) { let _kept = catch_unwind(|| indexes(n)); aborts(n); }
#[inline(never)] fn drops(n: usize) { let _loud = Loud; literal(n); }
#[inline(never)] fn drops_later(n: usize) { let _kept = catch_unwind(|| indexes(n)); drops(n); }
#[inline(never)] extern "C" fn crosses(n: usize) { indexes(n); }
#[inline(never)] fn recurses(n: usize) { let pad = [n; 99]; if n > 0 { recurses(n + 1); } println!("{:?}", pad); }
#[inline(never)] fn faults(n: usize) { unsafe { println!("{}", strlen(n - 2)); } }
extern "C" { fn strlen(text: usize) -> usize; }

fn main() {
    let n = std::env::args().count();
    match std::env::args().nth(1).unwrap().as_str() {
        "indexes" => indexes(n),
        "literal" => literal(n),
        "unwraps" => unwraps(n),
        "expects" => expects(n),
        "compares" => compares(n),
        "allocates" => allocates(n),
        "aborts" => aborts(n),
        "aborts_later" => aborts_later(n),
        "drops" => drops(n),
        "drops_later" => drops_later(n),
        "crosses" => crosses(n),
        "recurses" => recurses(n),
        "faults" => faults(n),
        "in_thread" => std::thread::spawn(move || indexes(n)).join().unwrap(),
        "hooked" => { std::panic::set_hook(Box::new(|_| std::process::abort())); indexes(n) }
        _ => {}
    }
}
