/** Feign on Berth. Start with {@link dev.berth.feign.BerthFeignClient}. */
@NullMarked
package dev.berth.feign;

import org.jspecify.annotations.NullMarked;
