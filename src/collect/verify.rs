//! Checks all that native code takes on trust about the heap. A debug build does so after each
//! collection and after loading a checkpoint.

use super::{heap::Heap, object::*};

/// Says what is wrong with a heap that has no dead objects yet, if anything is.
pub(super) fn verify(heap: &Heap) -> Result<(), String> {
    let (free, stack) = (heap.registers.free, heap.registers.stack);
    let bounds = [FIRST_CONSTANT, heap.constants_end, heap.objects_start, free, stack, heap.end];
    if !bounds.is_sorted() || heap.end as usize > heap.space.len().min(heap.spare.len()) {
        return Err(format!("the heap's parts overlap: {bounds:?}"));
    }
    let mut is_object = vec![false; free as usize];
    let constants = (FIRST_CONSTANT..heap.constants_end).step_by(2);
    constants.for_each(|cell| is_object[cell as usize] = true);
    let mut object = heap.objects_start as usize;
    while object < free as usize {
        is_object[object] = true;
        object += size(heap, object)?;
    }
    if object != free as usize {
        return Err("the last object runs into the free words".to_owned());
    }
    let check = |pointer: Pointer| match is_object.get(pointer.index()) {
        Some(true) => Ok(()),
        _ => Err(format!("{pointer:?} is no object")),
    };
    for object in (0..free).map(Pointer).filter(|object| is_object[object.index()]) {
        if heap.is_constant(object) && size(heap, object.index())? > 2 {
            return Err(format!("the constant at {object:?} has more than two words"));
        }
        heap.parts(object).try_for_each(check)?;
    }
    let (mut depth, mut arguments) = (0, heap.registers.arguments);
    while stack + depth < heap.end {
        let frame = depth + arguments;
        if stack + frame + 2 > heap.end {
            return Err("the stack has arguments with no frame under them".to_owned());
        }
        (depth..=frame).try_for_each(|depth| check(heap.peek(depth)))?;
        (depth, arguments) = (frame + 2, heap.space[(stack + frame + 1) as usize] & !AWAITED);
    }
    // There is no focus until a term is loaded.
    let held = heap
        .weak
        .iter()
        .map(|it| &it.1)
        .chain([&heap.registers.focus])
        .filter(|&&it| it != Pointer::NONE);
    held.chain(&heap.roots).chain(heap.normal_forms.keys()).try_for_each(|&it| check(it))
}

fn size(heap: &Heap, object: usize) -> Result<usize, String> {
    let header = heap.space[object];
    if header == MOVED || !header.is_multiple_of(ROW) || header / ROW >= heap.captures.len() as u32
    {
        return Err(format!("the object at {object} has the header {header}"));
    }
    match layout(&heap.space, object, &heap.captures).0 {
        // Updating and moving an object both write two words.
        ..2 if object >= heap.objects_start as usize => {
            Err(format!("the object at {object} has one word"))
        }
        2 if header == APPLICATION => Err(format!("the application at {object} has no function")),
        size => Ok(size),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_fault_is_found() {
        let faults: [fn(&mut Heap, Pointer); 7] = [
            |heap, object| heap[object] = MOVED,
            |heap, object| heap[object] = FIRST_TEMPLATE,
            |heap, object| heap.overwrite(object, APPLICATION, 100),
            |heap, object| heap.overwrite(object, STUCK, object.0 + 1),
            |heap, object| heap.roots.push(Pointer(object.0 + 3)),
            |heap, object| heap.push(object),
            |heap, _| heap.push_frame(Pointer::NONE, 0),
        ];
        for (number, fault) in faults.iter().enumerate() {
            let mut heap = Heap::new(64).unwrap();
            let leaf = heap.allocate(&[NORMAL, 1], &[]);
            let object = heap.allocate(&[STUCK], &[leaf, leaf]);
            heap.push_frame(object, AWAITED);
            assert_eq!(verify(&heap), Ok(()));
            fault(&mut heap, object);
            assert!(verify(&heap).is_err(), "fault {number}");
        }
    }
}
