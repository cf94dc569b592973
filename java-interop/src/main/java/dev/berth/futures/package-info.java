/** Berth for Java: futures, builders and streams over the coroutine engine. Start at {@link FutureClient}. */
@NullMarked
package dev.berth.futures;

import org.jspecify.annotations.NullMarked;
