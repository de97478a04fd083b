// Prints what each value holds, as Rust's own `Debug` writes it or as JSON, and then dies with them all in one frame.
#![allow(dead_code)]
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::*;
use std::convert::Infallible;
use std::ffi::{CString, OsString};
use std::mem::transmute;
use std::num::NonZeroU8;
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{Arc, Mutex, RwLock};

#[derive(Debug)]
struct Node { value: i32, next: Option<Box<Node>> }
#[derive(Debug)]
struct Meters(f64, u8);
#[derive(Debug)]
enum Message { Quit, Move { x: i32, y: i32 }, Write(String), Paint(u8, bool) }
#[derive(Debug)]
enum Niche { Before, Flag(bool), After }
#[derive(Debug)]
#[repr(i32)]
enum Signed { Low(u8) = -2, Middle(u8) = 200, High(u8) = 70000 }
#[derive(Debug)]
#[repr(u128)]
enum Vast { Near(u8) = 1, Far(u8) = 1 << 100 }
#[derive(Debug)]
enum Single { Only(u16) }

#[inline(never)]
fn keep<T>(value: &T) { unsafe { std::ptr::read_volatile(&(value as *const T)) }; std::hint::black_box(value); }

/// Makes the variables, prints their `Debug` texts unless another is given, and keeps them past `$last`.
macro_rules! known {
    ($last:expr; $($name:ident $(: $type:ty)? = $value:expr $(=> $text:expr)?;)*) => {
        $(let $name $(: $type)? = $value;
          let text: Option<&str> = None $(.or(Some($text)))?;
          println!("{}\t{}", stringify!($name), text.map_or_else(|| known!(@debug $name $($text)?), String::from));
          keep(&$name);)*
        $last;
        $(keep(&$name);)*
    };
    (@debug $name:ident) => { format!("{:?}", $name) };
    (@debug $name:ident $text:expr) => { String::new() };
}

#[inline(never)]
fn damaged() {
    let huge: Vec<u64> = unsafe { Vec::from_raw_parts(Box::leak(Box::new(1)), 1 << 56, 1 << 56) };
    let wild: String = unsafe { String::from_raw_parts(0x1000 as *mut u8, 5, 5) };
    let hashed: HashMap<u8, u8> = unsafe { transmute([0x55u8; size_of::<HashMap<u8, u8>>()]) };
    let tree: BTreeMap<u8, u8> = unsafe { transmute([0x1000usize, 0x10, 0x10]) };
    let queued: VecDeque<u8> = unsafe { transmute([0x1000usize; 4]) };
    let counted: Rc<u8> = unsafe { transmute(0x1000usize) };
    let sound = vec![4, 5];
    let all = (&huge, &wild, &hashed, &tree, &queued, &counted, &sound);
    keep(&all);
    unsafe { std::ptr::write_volatile(std::hint::black_box(8usize) as *mut u8, 0) };
    keep(&all);
}

fn main() {
    known! { damaged();
        literal = "naïve";
        no_text = "";
        owned = String::from("owned text");
        no_string = String::new();
        boxed_text: Box<str> = "boxed".into();
        path = std::hint::black_box(Path::new("/etc/motd"));
        path_buffer = PathBuf::from("/var/log");
        os_string = OsString::from("os");
        c_string = CString::new("for C").unwrap();
        borrowed: Cow<str> = Cow::Borrowed("cow") => "Borrowed(\"cow\")";
        slice: &[i16] = &[1, -2, 3];
        boxed_slice: Box<[u8]> = Box::new([1, 2]);
        array = [[1u8, 2], [3, 4]];
        numbers = vec![3, -1, 4, 1, 5];
        by_reference = &numbers;
        no_vec: Vec<u64> = Vec::new();
        units = vec![(); 3];
        many: Vec<u32> = (0..1500).collect();
        words = vec![String::from("a"), String::from("b")];
        queued = { let mut each: VecDeque<i32> = (0..6).collect(); each.push_front(-1); each.push_front(-2); each };
        no_deque: VecDeque<i32> = VecDeque::new();
        linked: LinkedList<u8> = [1, 2, 3].into();
        best: BinaryHeap<u8> = [1, 3, 2].into();
        hashed: HashMap<String, Vec<u8>> = [("odd".into(), vec![1, 3]), ("even".into(), vec![2])].into();
        thinned = { let mut each: HashMap<u16, u128> = (0..3000).map(|n| (n, n as u128)).collect(); each.retain(|n, _| n % 2 == 0); each };
        no_hashed: HashMap<u8, u8> = HashMap::new();
        hashed_set: HashSet<&str> = ["x", "y"].into();
        squares: BTreeMap<u32, u64> = (0..1500).map(|n| (n, (n * n) as u64)).collect();
        by_name: BTreeMap<&str, Meters> = [("pen", Meters(0.5, 1))].into();
        no_tree: BTreeMap<u8, u8> = BTreeMap::new();
        tree_set: BTreeSet<i8> = (-20..20).collect();
        chain = Box::new(Node { value: 1, next: Some(Box::new(Node { value: 2, next: None })) });
        shared = Rc::new(RefCell::new(Node { value: 3, next: None })) => "Node { value: 3, next: None }";
        again = shared.clone() => "Node { value: 3, next: None }";
        weak = Rc::downgrade(&shared) => "Node { value: 3, next: None }";
        no_weak: Weak<u8> = Weak::new() => "(empty)";
        shared_text: Rc<str> = "counted".into();
        shared_slice: Arc<[u32]> = Arc::from([7, 8]);
        locked = Arc::new(Mutex::new(vec![1, 2])) => "[1, 2]";
        guard = locked.lock().unwrap();
        lent = RefCell::new(8u8) => "";
        borrow = lent.borrow();
        readable = RwLock::new(5u8) => "5";
        cell = Cell::new(-7i64) => "-7";
        counter = AtomicI32::new(-42);
        flag = AtomicBool::new(true);
        tuple = (1u8, (2.5f32, "three"), 'é');
        extremes = (i128::MIN, u128::MAX, i8::MIN, u64::MAX, usize::MAX, 0.1f64, true);
        some = Some(5u32);
        options = (None::<u32>, Some(&7u8), None::<&u8>, Some('x'), None::<char>, NonZeroU8::new(9), NonZeroU8::new(0));
        deep = [Some(Some(true)), Some(Some(false)), Some(None), None];
        strings = [Some(Some(String::from("in"))), Some(None), None];
        wide = [Some(u128::MAX), None];
        orderings = [Some(Ordering::Less), Some(Ordering::Greater), None];
        results: [Result<u8, String>; 2] = [Ok(1), Err("bad".into())];
        certain: (Result<u8, Infallible>, Result<Infallible, u8>, Option<Infallible>) = (Ok(1), Err(2), None);
        messages = [Message::Quit, Message::Move { x: 1, y: -2 }, Message::Write("hi".into()), Message::Paint(3, true)];
        niches = [Niche::Before, Niche::Flag(false), Niche::Flag(true), Niche::After];
        signed = [Signed::Low(1), Signed::Middle(2), Signed::High(3)];
        vast = [Vast::Near(1), Vast::Far(2)];
        single = Single::Only(4);
        secret = format!("key {}", std::env::var("TOKEN").unwrap()) => "";
        secret_bytes = secret.clone().into_bytes() => "";
    }
}
