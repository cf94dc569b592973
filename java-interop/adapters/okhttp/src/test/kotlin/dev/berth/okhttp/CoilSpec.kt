package dev.berth.okhttp

import coil3.ImageLoader
import coil3.PlatformContext
import coil3.decode.DataSource
import coil3.fetch.SourceFetchResult
import coil3.network.HttpException
import coil3.network.okhttp.OkHttpNetworkFetcherFactory
import coil3.request.Options
import coil3.toUri
import dev.berth.okhttp.recipes.imageLoader
import dev.berth.testing.JettyRoutes
import dev.berth.testing.ScriptedServer
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.types.shouldBeInstanceOf

class CoilSpec :
    FunSpec({
        val image = JettyRoutes.content(200_000)

        onBoth("Coil's fetcher gets an image's bytes and type, and reports a missing one") {
            val context = PlatformContext.INSTANCE
            val builder = berth?.let { imageLoader(context, it).newBuilder() }
                ?: ImageLoader.Builder(context).components { add(OkHttpNetworkFetcherFactory(callFactory = { calls })) }
            val loader = builder.diskCache(null).build()
            suspend fun fetch(url: String) =
                loader.components.newFetcher(url.toUri(), Options(context), loader)?.first?.fetch()

            ScriptedServer.answering {
                respond(if (it.target == "/") 200 else 404, image, "Content-Type: image/png")
            }.use {
                val result = fetch(it.url()).shouldBeInstanceOf<SourceFetchResult>()
                listOf(result.mimeType, result.dataSource) shouldBe listOf("image/png", DataSource.NETWORK)
                result.source.use { source -> source.source().readByteArray().contentEquals(image) } shouldBe true
                shouldThrow<HttpException> { fetch(it.url("/missing")) }.response.code shouldBe 404
            }
        }
    })
