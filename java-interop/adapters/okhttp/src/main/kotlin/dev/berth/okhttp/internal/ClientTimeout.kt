@file:JvmName("ClientTimeout")

package dev.berth.okhttp.internal

import dev.berth.futures.FutureClient
import dev.berth.message.Request
import dev.berth.mock.MockTransport

/**
 * The `timeout` of [client] in nanoseconds, or 0 for none. A client shows its settings only in the request of an
 * exchange, and only to Kotlin. Under a mock, making an exchange neither waits nor connects.
 */
internal fun nanosOf(client: FutureClient): Long =
    client.derive { it.mockTransport(MockTransport()).callLogger(null).clearCallHooks().clearListeners() }
        .connect(Request("http://unused.invalid/")).join().use { it.request.newBuilder().timeout }
        ?.takeIf { it.isFinite() }?.inWholeNanoseconds ?: 0
