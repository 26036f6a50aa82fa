package dev.ringroad.key;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.WireFormat;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * A message as it lies on the wire. Each search reads it to its end, and checks the shape of all that it does not
 * return. Values are given as their encoding, with no tag and no length.
 *
 * @param depth 1 for the payload itself
 */
record ProtobufMessage(Descriptor type, ByteString bytes, int depth) {
    /** Says whether an item of a list is one that is sought. */
    interface FieldFilter {
        boolean accepts(ByteString item) throws IOException, BadRecord;
    }

    @Nullable
    FieldDescriptor field(String name) {
        for (FieldDescriptor field : type.getFields()) {
            if (field.getName().equals(name)) {
                return field;
            }
        }
        return null;
    }

    ProtobufMessage inner(FieldDescriptor field, ByteString value) {
        return new ProtobufMessage(field.getMessageType(), value, depth + 1);
    }

    void check() throws IOException, BadRecord {
        check(bytes.newCodedInput(), type, depth);
    }

    /** As in any Protobuf parser, the last value counts, and so does the last field of a oneof. A message's pieces are merged. */
    @Nullable
    ByteString value(FieldDescriptor wanted) throws IOException, BadRecord {
        CodedInputStream in = open();
        ByteString found = null;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            FieldDescriptor field = fieldOf(type, tag);
            if (wanted.equals(field)) {
                ByteString value = read(bytes, in, tag);
                found = found != null && isMessage(wanted) ? found.concat(value) : value;
            } else {
                pass(in, tag, field, depth);
                if (field != null
                        && wanted.getContainingOneof() != null
                        && wanted.getContainingOneof().equals(field.getContainingOneof())) {
                    found = null;
                }
            }
        }
        return found;
    }

    @Nullable
    ByteString item(FieldDescriptor list, int index) throws IOException, BadRecord {
        AtomicInteger count = new AtomicInteger();
        return last(list, item -> count.getAndIncrement() == index);
    }

    /** Returns the last item of a list that a filter accepts. Numbers may come packed, in several runs. */
    @Nullable
    ByteString last(FieldDescriptor list, FieldFilter filter) throws IOException, BadRecord {
        int itemTag = list.getNumber() << 3 | list.getLiteType().getWireType();
        CodedInputStream in = open();
        ByteString found = null;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            FieldDescriptor field = fieldOf(type, tag);
            if (!list.equals(field)) {
                pass(in, tag, field, depth);
            } else if (tag == itemTag) {
                ByteString item = read(bytes, in, tag);
                if (filter.accepts(item)) {
                    found = item;
                } else if (isMessage(list)) {
                    inner(list, item).check();
                }
            } else {
                ByteString run = read(bytes, in, tag);
                CodedInputStream packed = run.newCodedInput();
                while (!packed.isAtEnd()) {
                    ByteString item = read(run, packed, itemTag);
                    found = filter.accepts(item) ? item : found;
                }
            }
        }
        return found;
    }

    private CodedInputStream open() throws BadRecord {
        if (depth > PayloadFormat.MAX_DEPTH) {
            throw BadRecord.tooDeep();
        }
        return bytes.newCodedInput();
    }

    /** Returns the next value of a stream over the given bytes, as a view of them. */
    private static ByteString read(ByteString source, CodedInputStream in, int tag) throws IOException {
        if (WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
            int length = in.readRawVarint32();
            in.skipRawBytes(length);
            return source.substring(in.getTotalBytesRead() - length, in.getTotalBytesRead());
        }
        int start = in.getTotalBytesRead();
        in.skipField(tag);
        return source.substring(start, in.getTotalBytesRead());
    }

    private static void check(CodedInputStream in, Descriptor type, int depth) throws IOException, BadRecord {
        if (depth > PayloadFormat.MAX_DEPTH) {
            throw BadRecord.tooDeep();
        }
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            pass(in, tag, fieldOf(type, tag), depth);
        }
    }

    private static void pass(CodedInputStream in, int tag, @Nullable FieldDescriptor field, int depth)
            throws IOException, BadRecord {
        if (field != null && isMessage(field)) {
            int outer = in.pushLimit(in.readRawVarint32());
            check(in, field.getMessageType(), depth + 1);
            in.popLimit(outer);
        } else if (!in.skipField(tag)) {
            throw new IOException("a group ends that did not begin");
        }
    }

    /** A tag with the wrong wire type belongs to no field. */
    private static @Nullable FieldDescriptor fieldOf(Descriptor type, int tag) {
        FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
        int wireType = WireFormat.getTagWireType(tag);
        boolean fits = field != null
                && (wireType == field.getLiteType().getWireType()
                        || (field.isPackable() && wireType == WireFormat.WIRETYPE_LENGTH_DELIMITED));
        return fits ? field : null;
    }

    private static boolean isMessage(FieldDescriptor field) {
        return field.getType() == FieldDescriptor.Type.MESSAGE;
    }
}
