package dev.rootset.store.local;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.AtomicFile;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.RecordReader;
import dev.rootset.store.file.RecordWriter;
import dev.rootset.store.file.SavedSettings;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * The file of a heap's settings.
 *
 * @param defaultMaxBytes the store's default limit when it was written, which tells a changed flag from an unchanged
 */
record SettingsFile(HeapSettings settings, long defaultMaxBytes) {
    private static final String NAME = "settings";

    static SettingsFile read(Disk disk, Path folder, String heap) throws IOException {
        Path path = folder.resolve(NAME);
        try (InputStream in = disk.openForReading(path).streamFrom(0)) {
            RecordReader records = new RecordReader(FileHeader.Kind.SETTINGS, in, path.toString());
            SavedSettings saved = SavedSettings.readFrom(records);
            byte[] defaultMaxBytes = records.readNBytes(Long.BYTES);
            if (defaultMaxBytes.length < Long.BYTES) {
                throw records.malformed("the record is too short");
            }
            records.expectEndOfFile();
            return new SettingsFile(
                    new HeapSettings(heap, saved.collector(), saved.maxBytes()),
                    ByteBuffer.wrap(defaultMaxBytes).getLong());
        }
    }

    void write(Disk disk, Path folder) throws IOException {
        try (AtomicFile file = new AtomicFile(disk, folder, NAME)) {
            RecordWriter records = RecordWriter.begin(file, FileHeader.forNewFile(FileHeader.Kind.SETTINGS, 0));
            new SavedSettings(settings.collector(), settings.maxBytes()).writeTo(records);
            new DataOutputStream(records).writeLong(defaultMaxBytes);
            records.endRecord();
            file.publish();
        }
    }

    /**
     * The default heap's settings under a store's flags. The collector is always the flag's. The limit is whichever was
     * changed last: the flag, or the heap's own through a request.
     */
    SettingsFile underFlags(HeapSettings flags) {
        long maxBytes = flags.maxBytes() == defaultMaxBytes ? settings.maxBytes() : flags.maxBytes();
        return new SettingsFile(new HeapSettings(settings.name(), flags.collector(), maxBytes), flags.maxBytes());
    }
}
