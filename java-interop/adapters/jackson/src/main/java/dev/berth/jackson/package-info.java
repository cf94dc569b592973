/** Berth's {@code jsonCodec} on Jackson. Each of the two codecs needs only its own version of Jackson. */
@NullMarked
package dev.berth.jackson;

import org.jspecify.annotations.NullMarked;
