package dev.rootset.store.commit;

import dev.rootset.store.effect.Effect;

/** An effect with the record that stands for it. */
@SuppressWarnings("ArrayRecordComponent") // It is handed on once, and never compared.
record Proposal(Effect effect, byte[] record) {}
