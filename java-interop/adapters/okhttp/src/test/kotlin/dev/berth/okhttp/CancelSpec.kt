package dev.berth.okhttp

import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import okhttp3.Call
import okhttp3.Callback
import okhttp3.Response
import java.io.IOException
import java.io.InterruptedIOException
import java.util.concurrent.CompletableFuture
import java.util.concurrent.CountDownLatch
import kotlin.concurrent.thread

class CancelSpec :
    FunSpec({
        onBoth("a call that is cancelled before it starts sends nothing") {
            ScriptedServer.answering { respond() }.use { server ->
                val calls = List(2) { call(server.url()).apply { cancel() } }
                shouldThrow<IOException>(calls[0]::execute).message shouldBe "Canceled"
                shouldThrow<IOException> { calls[1].enqueued().outcome() }.message shouldBe "Canceled"
                server.requests shouldBe emptyList()
            }
        }

        onBoth("cancelling in the TLS handshake closes the socket") {
            ScriptedServer { awaitEof() }.use { server ->
                val call = call(server.url().replace("http:", "https:"))
                val response = call.enqueued()
                server.awaitAccepted(1)
                call.cancel()
                shouldThrow<IOException> { response.outcome() }
                server.awaitAllClosed()
            }
        }

        onBoth("cancelling an upload stops its writer") {
            val stopped = CompletableFuture<Boolean>()
            val started = CompletableFuture<Boolean>()
            val endless = body {
                started.complete(true)
                runCatching { endlessBody().writeTo(this) }.also { stopped.complete(it.isFailure) }.getOrThrow()
            }
            ScriptedServer { stall() }.use { server ->
                val call = call(server.url()) { post(endless) }
                val response = call.enqueued()
                started.outcome()
                call.cancel()
                shouldThrow<IOException> { response.outcome() }
                stopped.outcome() shouldBe true
            }
        }

        onBoth("cancelling the wait for the head wakes a blocked caller") {
            ScriptedServer.answering(ServerTls()) { awaitEof() }.use { server ->
                val call = call(server.url())
                val response = inThread(call::execute)
                server.awaitRequests(1)
                call.cancel()
                shouldThrow<IOException> { response.outcome() }
                server.awaitAllClosed()
            }
        }

        onBoth("cancelling within the body wakes a blocked reader") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                val call = call(server.url())
                val source = call.execute().body.source().apply { skip(5) }
                val reader = CompletableFuture<Thread>()
                val rest = inThread { reader.complete(Thread.currentThread()).let { source.readUtf8() } }
                awaitThat("it reads") { reader.outcome().stackTrace.any { it.methodName == "read" } }
                call.cancel()
                shouldThrow<IOException> { rest.outcome() }
                server.awaitAllClosed()
            }
        }

        onBoth("closing a body early gives up the connection") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                execute(server.url()).use { it.code shouldBe 200 }
                server.awaitAllClosed()
            }
        }

        onBoth("a cancellation is reported on another thread than the one that cancels") {
            ScriptedServer { awaitEof() }.use { server ->
                val told = CompletableFuture<Thread>()
                val call = call(server.url())
                call.enqueue(callback(onFailure = { told.complete(Thread.currentThread()) }))
                call.cancel()
                told.outcome() shouldNotBe Thread.currentThread()
            }
        }

        onBerth("an interrupt aborts a blocking call, and stays set") {
            ScriptedServer.answering { Unit }.use { server ->
                val caller = CompletableFuture<Thread>()
                val staysSet = inThread {
                    caller.complete(Thread.currentThread())
                    repeat(2) { shouldThrow<InterruptedIOException> { execute(server.url()) } }
                    Thread.interrupted()
                }
                server.awaitRequests(1)
                caller.outcome().interrupt()
                staysSet.outcome() shouldBe true
                server.awaitAllClosed()
                server.accepted shouldBe 1
            }
        }

        onBerth("calls that wait for a slot or a head hold no thread, and can be cancelled", { slotsPerHost = 100 }) {
            ScriptedServer { awaitEof() }.use { server ->
                val calls = List(300) { call(server.url()) }
                val responses = calls.map { it.enqueued() }
                server.awaitAccepted(100)
                val inAdapter = Thread.getAllStackTraces().values.flatMap { it.asList() }
                inAdapter.filter { it.className == BerthCall::class.java.name } shouldBe emptyList()
                calls.asReversed().forEach(Call::cancel)
                for (response in responses) shouldThrow<IOException> { response.outcome() }.message shouldBe "Canceled"
                server.awaitAllClosed()
            }
        }

        onBerth("cancellations that race with responses leave no slot held") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                val ended = CountDownLatch(200)
                for (round in 1..200) {
                    val seen = server.requests.size
                    val call = call(server.url())
                    call.enqueue(callback({ ended.countDown() }, { ended.countDown() }))
                    if (round % 2 == 0) server.awaitRequests(seen + 1)
                    call.cancel()
                }
                awaitThat("each call has reported") { ended.count == 0L }
                awaitNoSlotHeld()
                server.awaitAllClosed()
            }
        }

        onBerth("a response that is dropped unclosed frees its slot when it is collected") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                inThread { execute(server.url()).code }.outcome() shouldBe 200
                awaitThat("the connection is closed") { System.gc().let { server.open == 0 } }
            }
        }

        onBerth("a callback that throws loses its response, and its bug is reported") {
            ScriptedServer.answering { send(HALF_A_BODY) }.use { server ->
                val reported = CompletableFuture<Throwable>()
                val buggy = callback({
                    Thread.currentThread().setUncaughtExceptionHandler { _, bug -> reported.complete(bug) }
                    error("bug")
                })
                call(server.url()).enqueue(buggy)
                reported.outcome().message shouldBe "bug"
                call(server.url()).enqueue(callback({ throw IOException("expected by the test") }))
                server.awaitRequests(2)
                server.awaitAllClosed()
            }
        }
    })

private fun <T> inThread(work: () -> T): CompletableFuture<T> = CompletableFuture<T>().apply {
    thread(isDaemon = true) { runCatching(work).fold(::complete, ::completeExceptionally) }
}

private fun callback(onResponse: (Response) -> Unit = Response::close, onFailure: (IOException) -> Unit = {}) =
    object : Callback {
        override fun onResponse(call: Call, response: Response) = onResponse(response)

        override fun onFailure(call: Call, e: IOException) = onFailure(e)
    }
