package dev.berth.testing

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.HttpException
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.withClue
import io.kotest.matchers.maps.shouldBeEmpty
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.update
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull

/** Runs [test] with a client that trusts the test CA, and fails if that leaves a slot or a thread behind. */
suspend fun withClient(configure: PoolSettings.() -> Unit = {}, test: suspend CoroutineScope.(HttpClient) -> Unit) {
    val before = berthThreads()
    HttpClient {
        tls { trustPem(TestCa.DEFAULT.certificatePem) }
        configure()
    }.use { client ->
        withContext(Dispatchers.Default) { withTimeout(3 * PATIENCE_MILLIS) { test(client) } }
        withClue("slots left") { client.snapshot().filterValues { it.active + it.waiting > 0 }.shouldBeEmpty() }
    }
    awaitThat("the client's threads have ended") { (berthThreads() - before).isEmpty() }
}

/** Runs [test] against this server with a client as [withClient] makes it, then closes both. */
suspend fun <S : AutoCloseable> S.serving(
    configure: PoolSettings.() -> Unit = {},
    test: suspend S.(HttpClient) -> Unit,
): Unit = use { server -> withClient(configure) { client -> server.test(client) } }

fun berthThreads(): Set<Thread> = Thread.getAllStackTraces().keys.filter { it.name.startsWith("berth-") }.toSet()

/** Waits for a state that announces itself by no event. */
suspend fun awaitThat(what: String, condition: () -> Boolean) {
    withContext(Dispatchers.Default) { withTimeoutOrNull(PATIENCE_MILLIS) { while (!condition()) delay(2) } }
        ?: throw AssertionError("Waited in vain until $what")
}

/** Requires that [call] fails as [kind], with [words] in its message. */
inline fun shouldFail(kind: HttpException.Kind, words: String = "", call: () -> Unit): HttpException =
    shouldThrow<HttpException>(call).also { failure ->
        withClue(failure.stackTraceToString()) {
            failure.kind shouldBe kind
            failure.message shouldContain words
        }
    }

/** A listener that keeps what it hears. */
class EventLog : CallListener {
    private val heard = MutableStateFlow(emptyList<CallEvent>())

    val events: List<CallEvent> get() = heard.value
    val types: List<CallEvent.Type> get() = events.map { it.type }

    override fun onEvent(event: CallEvent) = heard.update { it + event }

    suspend fun await(matches: (CallEvent) -> Boolean): CallEvent =
        withTimeout(PATIENCE_MILLIS) { heard.first { it.any(matches) }.first(matches) }

    suspend fun await(type: CallEvent.Type): CallEvent = await { it.type == type }
}
