package dev.rootset.store.file;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.UTFDataFormatException;

/** A heap's settings as files hold them: without its name, which is its folder's. */
public record SavedSettings(String collector, long maxBytes) {
    /** Reads the start of the next record. */
    public static SavedSettings readFrom(RecordReader records) throws IOException {
        records.expectRecord();
        DataInputStream fields = new DataInputStream(records);
        try {
            return new SavedSettings(fields.readUTF(), fields.readLong());
        } catch (EOFException | UTFDataFormatException e) {
            throw records.malformed("the record holds no settings");
        }
    }

    public void writeTo(RecordWriter records) throws IOException {
        DataOutputStream fields = new DataOutputStream(records);
        fields.writeUTF(collector);
        fields.writeLong(maxBytes);
    }
}
