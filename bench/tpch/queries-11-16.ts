import { count, countDistinct, max, sum } from 'relam';
import { SCALE } from './generate.js';
import { discounted, question, total, within } from './question.js';

const FRACTION = 0.0001 / SCALE;

export const q11 = question({
  sql: `SELECT ps_partkey, sum(ps_supplycost * ps_availqty) AS worth FROM partsupp, supplier, nation
    WHERE ps_suppkey = s_suppkey AND s_nationkey = n_nationkey AND n_name = 'GERMANY'
    GROUP BY ps_partkey HAVING sum(ps_supplycost * ps_availqty) > (
      SELECT sum(ps_supplycost * ps_availqty) * ${FRACTION} FROM partsupp, supplier, nation
      WHERE ps_suppkey = s_suppkey AND s_nationkey = n_nationkey AND n_name = 'GERMANY')
    ORDER BY worth DESC`,
  query({ partsupp, supplier, nation }) {
    const stock = partsupp
      .join(supplier, { ps_suppkey: 's_suppkey' })
      .join(nation, { s_nationkey: 'n_nationkey' })
      .restrict((r) => r.n_name.eq('GERMANY'));
    const whole = stock.summarize([], (r) => ({ whole: sum(r.ps_supplycost.mul(r.ps_availqty)) }));
    return stock
      .summarize(['ps_partkey'], (r) => ({ worth: sum(r.ps_supplycost.mul(r.ps_availqty)) }))
      .semiJoin(whole, (part, all) => part.worth.gt(all.whole.mul(FRACTION)))
      .orderBy((r) => r.worth.desc());
  },
});

// Workaround: a group for each side of the CASE.
export const q12 = question({
  sql: `SELECT l_shipmode,
      sum(CASE WHEN o_orderpriority = '1-URGENT' OR o_orderpriority = '2-HIGH' THEN 1 ELSE 0 END) AS high_line_count,
      sum(CASE WHEN o_orderpriority <> '1-URGENT' AND o_orderpriority <> '2-HIGH' THEN 1 ELSE 0 END) AS low_line_count
    FROM orders, lineitem
    WHERE o_orderkey = l_orderkey AND l_shipmode IN ('MAIL', 'SHIP') AND l_commitdate < l_receiptdate
      AND l_shipdate < l_commitdate AND l_receiptdate >= '1994-01-01' AND l_receiptdate < '1995-01-01'
    GROUP BY l_shipmode ORDER BY l_shipmode`,
  query: ({ orders, lineitem }) =>
    orders
      .join(lineitem, { o_orderkey: 'l_orderkey' })
      .restrict((r) =>
        r.l_shipmode
          .in(['MAIL', 'SHIP'])
          .and(
            r.l_commitdate.lt(r.l_receiptdate),
            r.l_shipdate.lt(r.l_commitdate),
            within(r.l_receiptdate, '1994-01-01', '1995-01-01'),
          ),
      )
      .extend((r) => ({ isHigh: r.o_orderpriority.eq('1-URGENT').or(r.o_orderpriority.eq('2-HIGH')) }))
      .summarize(['l_shipmode', 'isHigh'], () => ({ lines: count() }))
      .orderBy('l_shipmode'),
  finish: (rows) =>
    [...new Set(rows.map(({ l_shipmode }) => l_shipmode))].map((l_shipmode) => {
      const own = rows.filter((row) => row.l_shipmode === l_shipmode);
      return {
        l_shipmode,
        high_line_count: total(own, (r) => (r.isHigh ? r.lines : 0)),
        low_line_count: total(own, (r) => (r.isHigh ? 0 : r.lines)),
      };
    }),
});

// Workaround: the core finds the comments with both words, and JavaScript tests their order.
export const q13 = question({
  sql: `SELECT c_count, count(*) AS custdist FROM (
      SELECT c_custkey, count(o_orderkey) AS c_count
      FROM customer LEFT JOIN orders ON c_custkey = o_custkey AND o_comment NOT LIKE '%special%requests%'
      GROUP BY c_custkey) AS c_orders
    GROUP BY c_count ORDER BY custdist DESC, c_count DESC`,
  query({ customer, orders }) {
    const special = orders
      .restrict((o) => o.o_comment.contains('special').and(o.o_comment.contains('requests')))
      .project('o_orderkey', 'o_comment')
      .filter((o) => /special.*requests/.test(o.o_comment));
    return customer
      .leftJoin(orders.antiJoin(special, { o_orderkey: 'o_orderkey' }), { c_custkey: 'o_custkey' })
      .summarize(['c_custkey'], (r) => ({ c_count: count(r.o_orderkey) }))
      .summarize(['c_count'], () => ({ custdist: count() }))
      .orderBy((r) => [r.custdist.desc(), r.c_count.desc()]);
  },
});

// Workaround: a group for each side of the CASE.
export const q14 = question({
  sql: `SELECT 100.0 * sum(CASE WHEN p_type LIKE 'PROMO%' THEN l_extendedprice * (1 - l_discount) ELSE 0 END)
      / sum(l_extendedprice * (1 - l_discount)) AS promo_revenue
    FROM lineitem, part WHERE l_partkey = p_partkey AND l_shipdate >= '1995-09-01' AND l_shipdate < '1995-10-01'`,
  query: ({ lineitem, part }) =>
    lineitem
      .join(part, { l_partkey: 'p_partkey' })
      .restrict((r) => within(r.l_shipdate, '1995-09-01', '1995-10-01'))
      .extend((r) => ({ isPromo: r.p_type.startsWith('PROMO') }))
      .summarize(['isPromo'], (r) => ({ revenue: sum(discounted(r)) })),
  finish: (rows) => [
    { promo_revenue: (100 * total(rows, (r) => (r.isPromo ? r.revenue : 0))) / total(rows, (r) => r.revenue) },
  ],
});

export const q15 = question({
  sql: `WITH revenue AS (
      SELECT l_suppkey AS supplier_no, sum(l_extendedprice * (1 - l_discount)) AS total_revenue FROM lineitem
      WHERE l_shipdate >= '1996-01-01' AND l_shipdate < '1996-04-01' GROUP BY l_suppkey)
    SELECT s_suppkey, s_name, s_address, s_phone, total_revenue FROM supplier, revenue
    WHERE s_suppkey = supplier_no AND total_revenue = (SELECT max(total_revenue) FROM revenue) ORDER BY s_suppkey`,
  query({ supplier, lineitem }) {
    const revenue = lineitem
      .restrict((l) => within(l.l_shipdate, '1996-01-01', '1996-04-01'))
      .summarize(['l_suppkey'], (l) => ({ total_revenue: sum(discounted(l)) }));
    return supplier
      .join(revenue, { s_suppkey: 'l_suppkey' })
      .semiJoin(
        revenue.summarize([], (r) => ({ most: max(r.total_revenue) })),
        { total_revenue: 'most' },
      )
      .project('s_suppkey', 's_name', 's_address', 's_phone', 'total_revenue')
      .orderBy('s_suppkey');
  },
});

// Workaround: as for query 13.
export const q16 = question({
  sql: `SELECT p_brand, p_type, p_size, count(DISTINCT ps_suppkey) AS supplier_cnt FROM partsupp, part
    WHERE p_partkey = ps_partkey AND p_brand <> 'Brand#45' AND p_type NOT LIKE 'MEDIUM POLISHED%'
      AND p_size IN (49, 14, 23, 45, 19, 3, 36, 9)
      AND ps_suppkey NOT IN (SELECT s_suppkey FROM supplier WHERE s_comment LIKE '%Customer%Complaints%')
    GROUP BY p_brand, p_type, p_size ORDER BY supplier_cnt DESC, p_brand, p_type, p_size`,
  query({ partsupp, part, supplier }) {
    const blamed = supplier
      .restrict((s) => s.s_comment.contains('Customer').and(s.s_comment.contains('Complaints')))
      .project('s_suppkey', 's_comment')
      .filter((s) => /Customer.*Complaints/.test(s.s_comment));
    return partsupp
      .join(part, { ps_partkey: 'p_partkey' })
      .restrict((r) =>
        r.p_brand
          .ne('Brand#45')
          .and(r.p_type.startsWith('MEDIUM POLISHED').not(), r.p_size.in([49, 14, 23, 45, 19, 3, 36, 9])),
      )
      .antiJoin(blamed, { ps_suppkey: 's_suppkey' })
      .summarize(['p_brand', 'p_type', 'p_size'], (r) => ({ supplier_cnt: countDistinct(r.ps_suppkey) }))
      .orderBy((r) => [r.supplier_cnt.desc(), r.p_brand, r.p_type, r.p_size]);
  },
});
