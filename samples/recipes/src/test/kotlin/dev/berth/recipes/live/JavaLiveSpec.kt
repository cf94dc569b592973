package dev.berth.recipes.live

import dev.berth.recipes.servingBoth
import dev.berth.sse.ServerSentEvent
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.future.await
import java.util.concurrent.Flow

private class Collecting : Flow.Subscriber<ServerSentEvent> {
    private val seen = mutableListOf<String>()
    val all = CompletableDeferred<List<String>>()

    override fun onSubscribe(subscription: Flow.Subscription) = subscription.request(Long.MAX_VALUE)

    override fun onNext(item: ServerSentEvent) {
        seen += item.data
    }

    override fun onError(failure: Throwable) {
        all.completeExceptionally(failure)
    }

    override fun onComplete() {
        all.complete(seen)
    }
}

class JavaLiveSpec :
    FunSpec({
        test("prices arrive with and without blocking") {
            priceFeed("\u0081\u000242\u0081\u000243\u0088\u0000").servingBoth { _, futures ->
                JavaWebSockets.firstPrice(futures, "ws://$host:$port/").await() shouldBe "42"
                val prices = mutableListOf<String>()
                JavaWebSockets.followPrices(futures, "ws://$host:$port/") { prices += it }.await()
                prices shouldBe listOf("42", "43")
            }
        }

        test("news arrive through an action and through a publisher") {
            ScriptedServer.answering { request ->
                if (request.header("Last-Event-ID") == null) {
                    respond(200, "retry: 1\nid: 1\ndata: a\n\n", "Content-Type: text/event-stream")
                } else {
                    respond(204)
                }
            }.servingBoth { _, futures ->
                val shown = mutableListOf<String>()
                JavaServerSentEvents.followNews(futures, url()) { shown += it }.await()
                shown shouldBe listOf("a")
                Collecting().also(JavaServerSentEvents.news(futures, url())::subscribe).all.await() shouldBe shown
            }
        }
    })
