package dev.berth.recipes

import dev.berth.HttpClient
import dev.berth.futures.FutureClient
import dev.berth.testing.serving

/** As [serving], with a Java client too. It closes first, so that the check for leftover threads covers it. */
suspend fun <S : AutoCloseable> S.servingBoth(test: suspend S.(HttpClient, FutureClient) -> Unit): Unit =
    serving { client -> FutureClient.builder().build().use { futures -> test(client, futures) } }
