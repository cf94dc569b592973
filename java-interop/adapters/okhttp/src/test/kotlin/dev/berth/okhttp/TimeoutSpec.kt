package dev.berth.okhttp

import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrowExactly
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import okhttp3.Dispatcher
import okio.Timeout
import java.io.InterruptedIOException
import java.net.SocketTimeoutException
import java.util.concurrent.TimeUnit.MILLISECONDS
import java.util.concurrent.TimeUnit.MINUTES
import kotlin.time.Duration.Companion.milliseconds

class TimeoutSpec :
    FunSpec({
        onBoth("the call's timeout covers the head and the body") {
            ScriptedServer.answering { if (it.target == "/body") send(HALF_A_BODY) }.use { server ->
                for (path in listOf("/head", "/body")) {
                    val calls = List(2) { call(server.url(path)).apply { timeout().timeout(200, MILLISECONDS) } }
                    shouldThrowExactly<InterruptedIOException> { calls[0].execute().body.string() }
                        .message shouldBe "timeout"
                    shouldThrowExactly<InterruptedIOException> { calls[1].enqueued { it.body.string() }.outcome() }
                    calls.map { it.isCanceled() } shouldBe listOf(true, true)
                }
                val call = call(server.url()).apply { timeout().deadline(200, MILLISECONDS) }
                shouldThrowExactly<InterruptedIOException> { call.enqueued().outcome() }
                server.awaitAllClosed()
            }
        }

        onBothWithin(100, "a call starts with the client's timeout, which can be cleared or lengthened") {
            slowServer(300).use { server ->
                call(server.url()).timeout().timeoutNanos() shouldBe MILLISECONDS.toNanos(100)
                for (change in listOf<Timeout.() -> Unit>({ clearTimeout() }, { timeout(1, MINUTES) })) {
                    val call = call(server.url()).apply { timeout().change() }
                    call.execute().body.string() shouldBe "helloworld"
                    shouldThrowExactly<InterruptedIOException> { call.clone().execute().body.string() }
                }
            }
        }

        onBoth("a timeout that is set after the start has no effect") {
            slowServer(200).use { server ->
                val call = call(server.url())
                val response = call.execute()
                call.timeout().timeout(1, MILLISECONDS)
                response.body.string() shouldBe "helloworld"
            }
        }

        // The Okio of OkHttp 4 cannot cancel a timeout.
        if (OKHTTP_MAJOR >= 5) {
            onBothWithin(1000, "cancelling the timeout, as an event source does, lets the body run on") {
                slowServer(1200).use { server ->
                    val call = call(server.url())
                    call.enqueued { call.timeout().cancel().run { it.body.string() } }.outcome() shouldBe "helloworld"
                }
            }
        }

        onBoth(
            "the time that an enqueued call waits for its turn does not count",
            { dispatcher(Dispatcher().apply { maxRequestsPerHost = 1 }) },
            { slotsPerHost = 1 },
        ) {
            ScriptedServer.answering { if (it.target == "/quick") respond(200, "done") }.use { server ->
                val first = call(server.url()).apply { timeout().timeout(1300, MILLISECONDS) }.enqueued()
                server.awaitRequests(1)
                val second = call(server.url("/quick")).apply { timeout().timeout(1000, MILLISECONDS) }
                second.enqueued { it.body.string() }.outcome() shouldBe "done"
                shouldThrowExactly<InterruptedIOException> { first.outcome() }
            }
        }

        onBoth("the timeout or deadline of a source bounds a read, unless it is cleared") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                for (limit in LIMITS) {
                    execute(server.url()).body.source().use { source ->
                        source.timeout().limit()
                        shouldThrowExactly<SocketTimeoutException> { source.readUtf8() }
                    }
                }
            }
            slowServer(300).use { server ->
                val source = execute(server.url()).body.source()
                source.timeout().apply { LIMITS.forEach { it() } }.clearTimeout().clearDeadline()
                source.readUtf8() shouldBe "helloworld"
            }
        }

        onBoth("the timeout of a sink bounds a write", silenceMillis = 60_000) {
            ScriptedServer { stall() }.use { server ->
                val upload = body { timeout().timeout(100, MILLISECONDS).also { endlessBody().writeTo(this) } }
                val call = call(server.url()) { post(upload) }
                shouldThrowExactly<SocketTimeoutException> { call.clone().enqueued().outcome() }
                shouldThrowExactly<SocketTimeoutException>(call::execute)
            }
        }
    })

private val LIMITS = listOf<Timeout.() -> Unit>({ timeout(100, MILLISECONDS) }, { deadline(100, MILLISECONDS) })

private fun FunSpec.onBothWithin(millis: Long, name: String, scenario: suspend Subject.() -> Unit) =
    onBoth(name, { callTimeout(millis, MILLISECONDS) }, { timeout = millis.milliseconds }, scenario)

private fun slowServer(pauseMillis: Long) = ScriptedServer.answering {
    send(HALF_A_BODY)
    Thread.sleep(pauseMillis)
    send("world")
}
