package dev.berth.recipes.futures

import dev.berth.futures.FutureClient
import dev.berth.message.Request
import dev.berth.recipes.fileWith
import dev.berth.testing.JettyServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import java.net.http.HttpResponse
import java.nio.ByteBuffer
import java.nio.file.Files
import java.util.concurrent.Flow

class JavaStreamingSpec :
    FunSpec({
        val server = autoClose(JettyServer())
        val client = autoClose(FutureClient.builder().build())
        val request = Request(server.url())

        test("a handler reads the start of a stream") {
            JavaStreaming.firstBytes(client, request).join().decodeToString() shouldBe "hell"
        }

        test("a body goes to a file") {
            val file = fileWith("old")
            JavaStreaming.save(client, request, file).join() shouldBe 5
            Files.readString(file) shouldBe "hello"
        }

        test("lines go to a consumer") {
            buildList { JavaStreaming.eachLine(client, request) { add(it) }.join() } shouldBe listOf("hello")
        }

        test("chunks go to a subscriber") {
            val text = HttpResponse.BodySubscribers.ofString(Charsets.UTF_8)
            val subscriber = object : Flow.Subscriber<ByteBuffer> {
                override fun onSubscribe(subscription: Flow.Subscription) = text.onSubscribe(subscription)

                override fun onNext(item: ByteBuffer) = text.onNext(listOf(item))

                override fun onError(failure: Throwable) = text.onError(failure)

                override fun onComplete() = text.onComplete()
            }
            JavaStreaming.publish(client, request, subscriber).join()
            text.body.toCompletableFuture().join() shouldBe "hello"
        }
    })
