package dev.berth.okhttp.recipes

import coil3.ImageLoader
import coil3.PlatformContext
import coil3.network.okhttp.OkHttpNetworkFetcherFactory
import dev.berth.HttpClient
import dev.berth.okhttp.BerthCallFactory

fun imageLoader(context: PlatformContext, client: HttpClient): ImageLoader = ImageLoader.Builder(context)
    .components { add(OkHttpNetworkFetcherFactory(callFactory = { BerthCallFactory.of(client) })) }
    .build()
