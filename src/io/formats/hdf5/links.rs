//! The names in an HDF5 group, read without opening what they lead to.
//!
//! The crate lists a group only if it can open every member, which a virtual dataset prevents.

use hdf5_reader::btree_v1::collect_btree_v1_leaves_storage;
use hdf5_reader::btree_v2::{BTreeV2Header, BTreeV2Record, collect_btree_v2_records_storage};
use hdf5_reader::error::Result;
use hdf5_reader::fractal_heap::FractalHeap;
use hdf5_reader::io::Cursor;
use hdf5_reader::local_heap::LocalHeap;
use hdf5_reader::messages::link_info::LinkInfoMessage;
use hdf5_reader::messages::symbol_table_msg::SymbolTableMessage;
use hdf5_reader::messages::{HdfMessage, link};
use hdf5_reader::symbol_table::SymbolTableNode;

use super::file::File;

/// A group keeps its links in its header, in a table or in a heap, by its age and its size.
pub(super) fn names_in(file: &File, group_address: u64) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for message in &file.structure.get_or_parse_header(group_address)?.messages {
        match message {
            HdfMessage::Link(link) => names.push(link.name.clone()),
            HdfMessage::SymbolTable(table) => names.extend(names_in_table(file, table)?),
            HdfMessage::LinkInfo(info) if !file.is_undefined(info.fractal_heap_address) => {
                names.extend(names_in_heap(file, info)?);
            }
            _ => {}
        }
    }
    Ok(names)
}

fn names_in_table(file: &File, table: &SymbolTableMessage) -> Result<Vec<String>> {
    let storage = file.structure.storage();
    let offset_size = file.structure.superblock().offset_size;
    let length_size = file.structure.superblock().length_size;
    let heap = LocalHeap::parse_at_storage(storage, table.heap_address, offset_size, length_size)?;
    let leaves = collect_btree_v1_leaves_storage(
        storage,
        table.btree_address,
        offset_size,
        length_size,
        None,
        &[],
        None,
    )?;
    let mut names = Vec::new();
    for (_, address) in leaves {
        let bytes = file.bytes.after(address as usize);
        let node = SymbolTableNode::parse(&mut Cursor::new(&bytes), offset_size, length_size)?;
        for entry in node.entries {
            names.push(heap.get_string_storage(entry.link_name_offset, storage)?);
        }
    }
    Ok(names)
}

fn names_in_heap(file: &File, info: &LinkInfoMessage) -> Result<Vec<String>> {
    let storage = file.structure.storage();
    let offset_size = file.structure.superblock().offset_size;
    let length_size = file.structure.superblock().length_size;
    let heap = FractalHeap::parse_at_storage(
        storage,
        info.fractal_heap_address,
        offset_size,
        length_size,
    )?;
    let index = BTreeV2Header::parse_at_storage(
        storage,
        info.btree_name_index_address,
        offset_size,
        length_size,
    )?;
    let records = collect_btree_v2_records_storage(
        storage,
        &index,
        offset_size,
        length_size,
        None,
        &[],
        None,
    )?;
    let mut names = Vec::new();
    for record in records {
        if let BTreeV2Record::LinkNameHash { heap_id, .. } = record {
            let bytes = heap.get_object_storage(&heap_id, storage, offset_size, length_size)?;
            let link = link::parse(
                &mut Cursor::new(&bytes),
                offset_size,
                length_size,
                bytes.len(),
            )?;
            names.push(link.name);
        }
    }
    Ok(names)
}
