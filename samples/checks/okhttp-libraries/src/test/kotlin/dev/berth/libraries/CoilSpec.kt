package dev.berth.libraries

import coil3.ImageLoader
import coil3.PlatformContext
import coil3.fetch.SourceFetchResult
import coil3.network.HttpException
import coil3.network.okhttp.OkHttpNetworkFetcherFactory
import coil3.request.Options
import coil3.toUri
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import okio.ByteString
import okio.ByteString.Companion.toByteString

/** Coil's fetcher alone, since decoding needs a native library and no network. */
private suspend fun App.fetch(url: String): ByteString {
    val context = PlatformContext.INSTANCE
    val loader = ImageLoader.Builder(context)
        .components { add(OkHttpNetworkFetcherFactory(callFactory = { client })) }
        .diskCache(null)
        .build()
    val result = loader.components.newFetcher(url.toUri(), Options(context), loader)?.first?.fetch()
    return result.shouldBeInstanceOf<SourceFetchResult>().source.use { it.source().readByteString() }
}

class CoilSpec :
    FunSpec({
        onBoth("a screenful of images loads at once over HTTP/2") {
            JettyServer(TLS_WITH_HTTP_2).use { server ->
                val sizes = List(20) { 200_000 + it }
                val images = coroutineScope { sizes.map { async { fetch(server.tlsUrl("/bytes/$it", HOST)) } } }
                images.awaitAll() shouldBe sizes.map { JettyRoutes.content(it).toByteString() }
                hops.sorted() shouldBe sizes.map { "GET /bytes/$it 200" }
            }
        }

        onBoth("a redirect is followed to a compressed image, and a missing one is reported") {
            JettyServer(TLS).use { server ->
                fetch(server.tlsUrl("/redirect-to/302?/gzip/bytes/5000", HOST)) shouldBe
                    JettyRoutes.content(5000).toByteString()
                shouldThrow<HttpException> { fetch(server.tlsUrl("/missing", HOST)) }.response.code shouldBe 404
                hops shouldBe listOf("GET /redirect-to/302 302", "GET /gzip/bytes/5000 200", "GET /missing 404")
            }
        }

        onBoth("an image that is no longer wanted gives up its connection") {
            ScriptedServer.answering { awaitEof() }.use { server ->
                coroutineScope {
                    val loading = launch { fetch(server.url("/", HOST)) }
                    server.awaitRequests(1).single().header("Authorization") shouldBe TOKEN
                    loading.cancelAndJoin()
                }
                server.awaitAllClosed()
            }
        }
    })
