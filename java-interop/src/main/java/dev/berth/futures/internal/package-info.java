/** The bridge from futures to the engine's coroutines. It is no API, and may change in any release. */
@NullMarked
package dev.berth.futures.internal;

import org.jspecify.annotations.NullMarked;
