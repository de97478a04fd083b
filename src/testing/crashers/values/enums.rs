// Rust's enums, with and without a niche, and a few containers.
#![allow(dead_code)]
enum Shape { Dot, Circle(f64), Frame { wide: u16, inner: Option<Box<Shape>> } }

fn fail(shapes: &[Shape], boxed: Box<Shape>, pair: (u8, Result<i64, char>), name: String, maybe: Option<&u8>) -> usize {
    let list = vec![Some(1u32), None];
    let read = unsafe { (8 as *const usize).read_volatile() };
    read + shapes.len() + name.len() + list.len() + std::mem::size_of_val(&(boxed, pair, maybe))
}

fn main() {
    let shapes = [Shape::Dot, Shape::Frame { wide: 3, inner: Some(Box::new(Shape::Circle(1.5))) }];
    fail(&shapes, Box::new(Shape::Circle(2.0)), (1, Err('x')), "lamp".to_string(), Some(&7));
}
