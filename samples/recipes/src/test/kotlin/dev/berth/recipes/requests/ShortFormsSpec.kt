package dev.berth.recipes.requests

import dev.berth.chain.Interceptor
import dev.berth.futures.FutureInterceptor
import dev.berth.message.Headers
import dev.berth.message.Url
import dev.berth.recipes.servingBoth
import dev.berth.testing.JettyServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.future.await

class ShortFormsSpec :
    FunSpec({
        test("both clients take a parsed URL, a path segment as text, and a number in the query") {
            JettyServer().servingBoth { client, futures ->
                val echo = Url(url()).resolve("echo")
                val responses = listOf(
                    client.get(echo) { apply { pathSegment("a b#") }.query("page", 2) },
                    futures.get(echo) { it.pathSegment("a b#").query("page", 2) }.await(),
                )
                responses.map { it.headers["Echo-Target"] } shouldBe List(2) { "/echo/a%20b%23?page=2" }
                futures.get(echo).await().headers["Echo-Target"] shouldBe "/echo"
            }
        }

        test("an interceptor changes the headers of a response that is still streaming") {
            val marked = Headers.Builder().add("Seen", "yes").build()
            JettyServer().servingBoth { client, futures ->
                val target = url("/chunked/99999")
                client.derive {
                    interceptors += Interceptor { request, chain -> chain.proceed(request).withHeaders(marked) }
                }.stream(target) { it.headers to it.body.writeTo { _, _, _ -> } } shouldBe (marked to 99_999L)

                val marking = FutureInterceptor { request, chain ->
                    chain.proceed(request).thenApply { it.withHeaders(marked) }
                }
                val derived = futures.derive { it.addInterceptor(marking) }
                derived.stream(target) { it.headers to it.inputStream().readAllBytes().size }.await() shouldBe
                    (marked to 99_999)
                derived.streamAsync(target) { it.buffer() }.await().headers shouldBe marked
            }
        }
    })
