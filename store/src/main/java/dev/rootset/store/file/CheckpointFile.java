package dev.rootset.store.file;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.io.InputStream;

/**
 * A checkpoint or a backup, open for reading. The two are the same file: one record of the heap's settings, and one of
 * its state.
 */
public final class CheckpointFile {
    private final RecordReader records;
    private final SavedSettings settings;

    /**
     * Opens the file, and reads up to where the heap's state begins. The caller closes the stream.
     *
     * @param file the file's name, for error messages
     */
    public CheckpointFile(InputStream in, String file) throws IOException {
        records = new RecordReader(FileHeader.Kind.CHECKPOINT, in, file);
        settings = SavedSettings.readFrom(records);
        records.expectEndOfRecord();
        records.expectRecord();
    }

    /** Writes a whole file, and returns its size. */
    public static long write(RecordWriter.Sink sink, HeapSettings settings, StateMachine.Checkpoint checkpoint)
            throws IOException {
        RecordWriter state = begin(sink, settings, checkpoint.format(), checkpoint.position());
        checkpoint.writeTo(state);
        state.endRecord();
        return state.offset();
    }

    /** Writes all that comes before the heap's state. The caller writes the state, and ends the record. */
    public static RecordWriter begin(RecordWriter.Sink sink, HeapSettings settings, int format, long position)
            throws IOException {
        RecordWriter records =
                RecordWriter.begin(sink, FileHeader.forNewFile(FileHeader.Kind.CHECKPOINT, format, position));
        new SavedSettings(settings.collector(), settings.maxBytes()).writeTo(records);
        records.endRecord();
        return records;
    }

    /** The log position of the last record that the file includes, in the journal that it came from. */
    public long position() {
        return records.header().position();
    }

    /** The heap's settings when the file was written. */
    public SavedSettings settings() {
        return settings;
    }

    /** The bytes for {@link StateMachine#restore}. Call {@link #expectEnd} after it. */
    public InputStream state() {
        return records;
    }

    /** Checks that the state was read whole and that the file ends there. */
    public void expectEnd() throws IOException {
        records.expectEndOfFile();
    }

    /** How much of the file has passed its checks. */
    public long offset() {
        return records.offset();
    }
}
