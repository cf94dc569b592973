package dev.berth.okhttp

import dev.berth.chain.CallHook
import dev.berth.futures.FutureClient
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.shouldNotBe
import okhttp3.Call
import okhttp3.EventListener
import okhttp3.OkHttp
import okhttp3.Response
import java.io.IOException
import java.lang.reflect.Modifier
import java.util.concurrent.CompletableFuture
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.Executors

/** The methods of [Call] itself, and the threads that they use. */
class CallSpec :
    FunSpec({
        val jetty = autoClose(JettyServer())

        test("the OkHttp that the build names is the one at hand, and no method of its Call is left abstract") {
            OkHttp::class.java.getField("VERSION").get(null).toString().substringBefore('.') shouldBe "$OKHTTP_MAJOR"
            Call::class.java.methods.map { BerthCall::class.java.getMethod(it.name, *it.parameterTypes) }
                .filter { Modifier.isAbstract(it.modifiers) } shouldBe emptyList()
        }

        onBoth("a call runs once, and its clone is new") {
            val call = call(jetty.url())
            call.isExecuted() shouldBe false
            call.execute().close()
            call.cancel()
            listOf(call.isExecuted(), call.isCanceled()) shouldBe listOf(true, true)
            shouldThrow<IllegalStateException>(call::execute).message shouldBe "Already Executed"
            shouldThrow<IllegalStateException> { call.enqueued() }
            call.clone().execute().body.string() shouldBe "hello"
        }

        onBoth("enqueue does not write the body on the caller's thread") {
            val writer = CompletableFuture<Thread>()
            val small = body(1) { writeByte(0).also { writer.complete(Thread.currentThread()) } }
            call(jetty.url("/count")) { post(small) }.enqueued { it.body.string() }.outcome() shouldBe "1"
            writer.outcome() shouldNotBe Thread.currentThread()
        }

        val hook = CallHook { it.with { header("Thread", Thread.currentThread().id.toString()) } }
        onBerth("a hook runs on the thread that enqueues", { callHooks += hook }) {
            call(jetty.url("/echo")).enqueued().outcome().use {
                it.header("Echo-Header-Thread") shouldBe Thread.currentThread().id.toString()
            }
        }

        for (onEngine in listOf(false, true)) {
            test("callbacks run on the executor and may block, with completeOnEngineThreads $onEngine") {
                val executor = Executors.newSingleThreadExecutor { Thread(it, "mine") }
                val client = FutureClient.builder().executor(executor).completeOnEngineThreads(onEngine).build()
                val seen = client.use {
                    List(20) {
                        BerthCallFactory.of(client).newCall(request(jetty.url("/bytes/500000")))
                            .enqueued { Thread.currentThread().name to it.body.bytes().size }.outcome()
                    }
                }
                executor.shutdown()
                seen.map { it.second }.distinct() shouldBe listOf(500_000)
                seen.map { it.first }.filter { it != "mine" && it != "berth.callback" } shouldBe emptyList()
            }
        }

        if (OKHTTP_MAJOR >= 5) {
            onBoth("a call's tags start as its request's, and computed ones are not cloned") {
                val call = call(jetty.url()) { tag(String::class.java, "given") }
                listOf(call.tag(String::class), call.tag(String::class.java) { "other" }) shouldBe List(2) { "given" }
                call.tag(Int::class) shouldBe null
                call.tag(Long::class.javaObjectType) { 1 } shouldBe 1
                call.tag(Long::class.javaObjectType) shouldBe 1
                call.tag(Regex::class) { Regex("a") }.pattern shouldBe "a"
                call.tag(Regex::class) { Regex("b") }.pattern shouldBe "a"
                call.clone().tag(Regex::class) shouldBe null
            }

            onBoth("a listener hears of a call's start, response and end") {
                val heard = Heard()
                call(jetty.url()).apply { addEventListener(heard) }.execute().body.string()
                heard.events shouldBe listOf("start", "head", "head 200", "body", "body 5", "end")
            }

            onBoth("a listener hears of a cancellation and of the failure") {
                ScriptedServer { awaitEof() }.use { server ->
                    val heard = Heard()
                    val call = call(server.url()).apply { addEventListener(heard) }
                    repeat(2) { call.cancel() }
                    shouldThrow<IOException>(call::execute)
                    heard.events shouldBe listOf("canceled", "start", "failed Canceled")
                }
            }

            onBoth("trailers can be peeked at after the body, and asking for them skips it") {
                execute(jetty.url("/trailers")).use {
                    it.peekTrailers() shouldBe null
                    it.trailers()["Checksum"] shouldBe "abc"
                    it.peekTrailers()?.get("Checksum") shouldBe "abc"
                }
            }
        }
    })

private class Heard : EventListener() {
    val events = CopyOnWriteArrayList<String>()

    override fun callStart(call: Call) = hear("start")

    override fun responseHeadersStart(call: Call) = hear("head")

    override fun responseHeadersEnd(call: Call, response: Response) = hear("head ${response.code}")

    override fun responseBodyStart(call: Call) = hear("body")

    override fun responseBodyEnd(call: Call, byteCount: Long) = hear("body $byteCount")

    override fun callEnd(call: Call) = hear("end")

    override fun callFailed(call: Call, ioe: IOException) = hear("failed ${ioe.message}")

    override fun canceled(call: Call) = hear("canceled")

    private fun hear(event: String) {
        events += event
    }
}
